//! `slicecheck manual`, which packagers run.

use std::path::{Path, PathBuf};

use clap_complete::Shell;

use super::Exit;
use crate::input::InputError;

/// Where each shell looks for completions, below a `share` folder.
const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions/slicecheck"),
    (Shell::Fish, "fish/vendor_completions.d/slicecheck.fish"),
    (Shell::Zsh, "zsh/site-functions/_slicecheck"),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// A data folder, such as ~/.local/share
    #[arg(value_name = "DIR")]
    share: PathBuf,
}

pub fn run(Arguments { share }: Arguments, command: clap::Command) -> Result<Exit, InputError> {
    write(&share, command)
        .map_err(|it| InputError::in_file(share, format!("cannot write: {it}")))?;
    Ok(Exit::Success)
}

fn write(share: &Path, command: clap::Command) -> std::io::Result<()> {
    for (shell, file) in COMPLETIONS {
        let (path, mut script) = (share.join(file), Vec::new());
        clap_complete::generate(shell, &mut command.clone(), "slicecheck", &mut script);
        std::fs::create_dir_all(path.with_file_name(""))?;
        std::fs::write(path, script)?;
    }
    let pages = share.join("man/man1");
    std::fs::create_dir_all(&pages)?;
    clap_mangen::generate_to(command, pages)
}
