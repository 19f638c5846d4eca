//! Shell completions and the man page, both made from the definition of the command line.

use std::io;

use clap::CommandFactory;
use clap_mangen::Man;
use lfoc_driver::Error;

use crate::arguments::Arguments;
use crate::process::print;

const CLOSING_SECTIONS: &str = r"
.SH EXIT STATUS
0 on success, 1 for a faulty program or a failed link, 2 for a wrong call, 70 for an internal error.
\fBrun\fR and \fBeval\fR end with the status of the program.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Turns off colour in messages and dumps.
.TP
.BR LFC_NURSERY \c
.BR ,\ LFC_HEAP_LIMIT ,\ LFC_STACK_LIMIT
Read by a compiled program: sizes such as 4k, 64m or 1g.
.TP
.B LFC_GC_STATS
If 1, a compiled program reports on its collector when it ends.
";

pub fn completions(shell: clap_complete::Shell) -> Result<u8, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "lfc", &mut script);
    print(&script).map(|()| 0)
}

/// Prints one page that covers every command.
pub fn man_page() -> Result<u8, Error> {
    let page = render().map_err(|error| Error::System(error.to_string()))?;
    print(page.as_bytes()).map(|()| 0)
}

fn render() -> io::Result<String> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone());
    let mut head = Vec::new();
    man.render_title(&mut head)?;
    man.render_name_section(&mut head)?;
    man.render_synopsis_section(&mut head)?;
    man.render_options_section(&mut head)?;
    let mut page = String::from_utf8_lossy(&head).into_owned();
    for subcommand in command.get_subcommands() {
        page += &section(subcommand)?;
    }
    Ok(page + CLOSING_SECTIONS.trim_start())
}

/// The section of one command and those beneath it, with their own headings a level down.
fn section(command: &clap::Command) -> io::Result<String> {
    let man = Man::new(command.clone());
    let mut body = Vec::new();
    man.render_description_section(&mut body)?;
    man.render_synopsis_section(&mut body)?;
    man.render_options_section(&mut body)?;
    let title = command.get_bin_name().unwrap_or_default().to_uppercase();
    let mut text = format!(
        ".SH \"{title}\"\n{}",
        String::from_utf8_lossy(&body).replace(".SH ", ".SS ")
    );
    for subcommand in command.get_subcommands() {
        text += &section(subcommand)?;
    }
    Ok(text)
}
