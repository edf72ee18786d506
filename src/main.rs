//! The `monoprobe` command.

fn main() -> std::process::ExitCode {
    monoprobe::Harness::new().main()
}
