/// The C compiler's flags that turn the sources into one relocatable object, from which the linker
/// can drop each function that a program does not use.
pub const FLAGS: &[&str] = &[
    "-O2",
    "-std=gnu11",
    "-Wall",
    "-Wextra",
    "-fno-pie",
    "-fno-stack-protector",
    "-fno-asynchronous-unwind-tables",
    "-ffunction-sections",
    "-fdata-sections",
    "-nostdlib",
    "-r",
];

/// Whether the compiler is given this source, for `x86_64` or `aarch64`.
pub fn is_compiled(name: &str, architecture: &str) -> bool {
    name.ends_with(".c") || name.strip_suffix(".S") == Some(architecture)
}
