//! The machine's stack, which it does not have, and its heap.

use lfoc::machine::Limits;

use crate::run;

/// Counts down from `from` by calls that are not tail calls, and gives 1 if it meets an exception.
fn recursion(from: i64) -> String {
    format!(
        "lfoc 1 external lfc_register_exception(int, any): unit
        let _ = $lfc_register_exception(0, 1) in
        rec f(n: int, k*: int, h*) =
          case n of [0. <0 | k>] else _.
          let m = %int.sub(n, 1) in
          <f | apply(m; mu~ result. <result | k>, h)>
        in <f | call({from}, exit*, exit*)>"
    )
}

#[test]
fn recursion_is_deep_and_its_overflow_is_an_exception() {
    let limits = Limits {
        depth: 200_000,
        ..Limits::default()
    };
    assert_eq!(run(&recursion(199_000), limits).unwrap().0, 0);
    assert_eq!(run(&recursion(-1), limits).unwrap().0, 1);
}

#[test]
fn garbage_is_collected_and_live_data_is_limited() {
    let source = |kept: &str| {
        format!(
            "lfoc 1 let first = \"abc\" in
            rec label loop(n: int, kept) =
              case n of [0. <%bytes.get8(first, 1) | exit>] else _.
              let bytes = %bytes.create(100000) in
              let ring = %array.make(2, bytes) in
              let _ = %array.set(ring, 1, ring) in
              let n = %int.sub(n, 1) in
              <(n, {kept}) | loop>
            in <(1000, 0) | loop>"
        )
    };
    let limits = Limits {
        heap_bytes: 1 << 20,
        ..Limits::default()
    };
    assert_eq!(run(&source("ring"), limits).unwrap().0, i32::from(b'b'));
    assert!(
        run(&source("(ring, kept)"), limits)
            .unwrap_err()
            .ends_with("out of memory")
    );
}

#[test]
fn an_endless_loop_runs_out_of_steps() {
    let limits = Limits {
        steps: 100,
        ..Limits::default()
    };
    let error = run("lfoc 1 rec label k = k in <0 | k>", limits).unwrap_err();
    assert!(error.ends_with("out of steps"));
}
