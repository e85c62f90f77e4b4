//! The list of commands.

use clap::Subcommand;

use super::{Context, Failure};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a program on standard input and output
    #[command(after_help = "Example:\n  oddcore run --max-steps 1000000 --state end.json sieve.ram")]
    Run(super::run::Run),

    /// Report every error and warning, and run nothing
    #[command(after_help = "Example:\n  oddcore check sort.tasl")]
    Check(super::convert::Check),

    /// Assemble or compile to the machine's binary format
    #[command(after_help = "Example:\n  oddcore asm sort.tasl -o sort.tera")]
    Asm(super::convert::Asm),

    /// Print source that builds to the same program
    #[command(after_help = "Example:\n  oddcore disasm sort.tera -o sort.tasl")]
    Disasm(super::convert::Disasm),

    /// Print the loaded program's raw cells in the machine's own radix
    #[command(after_help = "Example:\n  oddcore dump sort.tera")]
    Dump(super::convert::Dump),

    /// Run, and print each instruction with what it changed
    #[command(after_help = "Example:\n  oddcore trace --from 1000000 --count 20 sieve.ram")]
    Trace(super::analyse::Trace),

    /// Run, and print the steps that each line of source took
    #[command(after_help = "Example:\n  oddcore profile --top 5 sieve.ram")]
    Profile(super::analyse::Profile),

    /// List read-after-write hazards, and run nothing
    #[command(after_help = "Example:\n  oddcore hazards --distance 2 sum.ram")]
    Hazards(super::analyse::Hazards),

    /// Run, and show the cycles on a five-stage pipeline
    #[command(
        after_help = "Example:\n  oddcore pipeline --predictor 2bit --from 3 --count 8 --svg loop.svg sum.ram"
    )]
    Pipeline(super::analyse::Pipeline),

    /// Run, and show the hits and misses of a data cache
    #[command(after_help = "Example:\n  oddcore cache --sets 8 --ways 2 --line 4 columns.ram")]
    Cache(super::analyse::Cache),

    /// Compile a graph of rooms to an R-ASCII game
    #[command(after_help = "Example:\n  oddcore adventure lighthouse.txt -o lighthouse.ram")]
    Adventure(super::adventure::Adventure),

    /// Write a program that prints a file's bytes
    #[command(after_help = "Example:\n  oddcore generate grta poem.txt -o poem.grta")]
    Generate(super::generate::Generate),

    /// Step through a program, forwards and backwards
    #[command(
        after_help = "Commands come from standard input; `help` lists them.\n\nExample:\n  oddcore debug --input numbers.txt --ex 'break 12' --ex continue sort.tasl"
    )]
    Debug(super::debug::Debug),

    /// Grade one submission, or a whole class, against a suite of cases
    #[command(after_help = "Example:\n  oddcore test suite.toml --submissions class --csv scores.csv")]
    Test(super::test::Test),

    /// Evaluate gtk-ml forms as they are typed
    #[command(after_help = "Example:\n  oddcore repl\n  echo '(map sqrt [1 4 9])' | oddcore repl")]
    Repl(super::repl::Repl),

    /// Serve the workbench to a browser on this computer
    #[command(after_help = "Example:\n  oddcore serve sort.ram")]
    Serve(super::serve::Serve),

    /// Take an original tool's arguments and print in its format
    #[command(after_help = "Example:\n  oddcore compat R-ASCII trace hello.ram")]
    Compat(super::compat::Compat),

    /// List the built-in example programs, or print one
    #[command(after_help = "Example:\n  oddcore examples sieve.ram > sieve.ram")]
    Examples(super::examples::Examples),

    /// Print a script that lets a shell complete commands and flags
    #[command(after_help = "Example:\n  oddcore completions fish > ~/.config/fish/completions/oddcore.fish")]
    Completions(super::manuals::Completions),

    /// Print a man page, or write them all
    #[command(after_help = "Example:\n  oddcore man -o ~/.local/share/man/man1")]
    Man(super::manuals::ManPages),
}

impl Command {
    /// Carries the command out, and gives the exit status.
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        match self {
            Command::Run(command) => command.run(context),
            Command::Check(command) => command.run(context),
            Command::Asm(command) => command.run(context),
            Command::Disasm(command) => command.run(context),
            Command::Dump(command) => command.run(context),
            Command::Trace(command) => command.run(context),
            Command::Profile(command) => command.run(context),
            Command::Hazards(command) => command.run(context),
            Command::Pipeline(command) => command.run(context),
            Command::Cache(command) => command.run(context),
            Command::Adventure(command) => command.run(),
            Command::Generate(command) => command.run(),
            Command::Debug(command) => command.run(context),
            Command::Test(command) => command.run(context),
            Command::Repl(command) => command.run(),
            Command::Serve(command) => command.run(context),
            Command::Compat(command) => command.run(context),
            Command::Examples(command) => command.run(context),
            Command::Completions(command) => command.run(context),
            Command::Man(command) => command.run(context),
        }
    }
}
