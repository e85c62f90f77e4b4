//! The `oddcore` command.

fn main() -> std::process::ExitCode {
    oddcore::main(oddcore::Machines::builtin())
}
