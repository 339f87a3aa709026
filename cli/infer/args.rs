//! The flags of `rcc infer`. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use rcc_workspace::{AnnotateOptions, Style};

use crate::args::SourceArgs;
use crate::format::PlainFormat;

#[derive(clap::Args)]
pub struct InferArgs {
    #[command(flatten)]
    pub sources: SourceArgs,

    /// How to show the list
    #[arg(long, value_enum, default_value_t = PlainFormat::Text, conflicts_with_all = ["diff", "write"])]
    pub format: PlainFormat,

    /// Print a patch that adds the annotations and the safe sharing casts
    #[arg(long, conflicts_with = "write")]
    pub diff: bool,

    /// Add the annotations and the safe sharing casts to the sources
    #[arg(long)]
    pub write: bool,

    /// Write as JSON what is left to check at run time
    #[arg(long, value_name = "FILE", conflicts_with = "write")]
    pub plan: Option<PathBuf>,

    /// Also add annotations that are clearly intended but not proved
    #[arg(long)]
    likely: bool,

    /// Include the annotations that a reviewer would not need to read
    #[arg(long)]
    pub all: bool,

    /// How to spell what is added
    #[arg(long, value_enum, default_value_t = StyleName::Auto)]
    style: StyleName,

    /// In Java, write this annotation, such as javax.annotation.concurrent.GuardedBy [default: the one that the module has]
    #[arg(long = "annotation", value_name = "NAME", value_parser = package_of_annotation)]
    pub annotation_package: Option<String>,
}

fn package_of_annotation(name: &str) -> Result<String, &'static str> {
    let is_name =
        |it: &str| it.starts_with(char::is_alphabetic) && it.chars().all(|it| it.is_alphanumeric() || it == '_');
    let package = name.trim_start_matches('@').strip_suffix(".GuardedBy").filter(|it| it.split('.').all(is_name));
    package.map(str::to_owned).ok_or("give the full name of a `GuardedBy`, since rcc reads no other")
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StyleName {
    /// Annotations, except in files that so far use only comments
    Auto,
    /// Comments such as /*# guarded_by this */
    Comments,
    /// @GuardedBy where the module already has one, and comments elsewhere
    Annotations,
    /// In C, Clang's thread-safety attributes; every other style uses the macros of rcc.h
    Clang,
}

impl InferArgs {
    pub fn options(&self) -> AnnotateOptions {
        let style = match self.style {
            StyleName::Auto => Style::Auto,
            StyleName::Comments => Style::Comments,
            StyleName::Annotations => Style::Annotations,
            StyleName::Clang => Style::Clang,
        };
        AnnotateOptions { style, likely: self.likely, all: self.all }
    }
}
