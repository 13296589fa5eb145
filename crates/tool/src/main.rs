//! `gridtool`

fn main() -> std::process::ExitCode {
    partongrid_tool::run(std::env::args_os()).into()
}
