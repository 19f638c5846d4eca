//! Damage to the text of a program.

use fastrand::Rng;

const INSERTIONS: &str = "( ) [ ] < > | , . * • ⊗ + ~ : = ; $ % @ # ` \" \\ _ - 0 7 16 4294967296 1.5 2L 0f μ μ̃ mu mu~ \
    let rec and in label case of else as call apply unreachable type atom formula external any float int64 \
    bool () inl inr true exit s0 fuel Fuel %get %set %new %init %reserve @inline @mutable #1 \"\"#1 //";

/// Makes a few small changes, mostly of whole words, so that some results are still well typed.
pub fn mutate(text: &str, random: &mut Rng) -> Vec<u8> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let characters: Vec<char> = text.chars().collect();
    let chunks = characters.chunk_by(|&left, &right| is_word(left) && is_word(right));
    let mut pieces: Vec<Vec<u8>> = chunks
        .map(|chunk| String::from_iter(chunk).into_bytes())
        .collect();
    let insertions: Vec<&str> = INSERTIONS.split(' ').collect();
    for _ in 0..random.u8(1..3) {
        let (here, there) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        let insertion = insertions[random.usize(..insertions.len())];
        match random.u8(..12) {
            0 => pieces[here].clear(),
            1 => pieces[here].extend(format!(" {insertion} ").bytes()),
            2 | 3 => pieces[here] = insertion.into(),
            4 => pieces[here].push(random.u8(..)),
            5 => pieces.swap(here, there),
            6 => pieces[here..]
                .iter_mut()
                .take(there % 30)
                .for_each(Vec::clear),
            // One name, number or formula for another.
            _ => {
                let is_name = |piece: &[u8]| piece.first().is_some_and(u8::is_ascii_alphanumeric);
                let here = (here..pieces.len())
                    .find(|&index| is_name(&pieces[index]))
                    .unwrap_or(here);
                let alike = pieces[there..]
                    .iter()
                    .find(|piece| piece.first() == pieces[here].first());
                pieces[here] = alike.unwrap_or(&pieces[there]).clone();
            }
        }
    }
    pieces.concat()
}
