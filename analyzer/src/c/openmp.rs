//! OpenMP directives, as far as they say which threads run a statement and what those share.

use crate::{Gap, Name, Span};

const UNPROVED: &str = "nothing is proved about the threads of this OpenMP";

/// It applies to the next statement, unless it is a `barrier` or `threadprivate`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Directive {
    pub span: Span,
    /// Its words outside parentheses: `parallel`, `for`, `nowait`.
    words: Vec<Name>,
    /// The variables of which each thread has its own.
    pub private: Vec<Name>,
    /// Of a `critical` section.
    pub name: Option<Name>,
}

impl Directive {
    /// From the words and punctuation after `omp`.
    pub fn new<'a>(span: Span, tokens: impl Iterator<Item = &'a str>) -> Directive {
        let (mut directive, mut depth) = (Directive { span, words: Vec::new(), private: Vec::new(), name: None }, 0);
        for token in tokens {
            depth += i32::from(token == "(") - i32::from(token == ")");
            let clause = directive.words.last().map_or("", |it| it.as_str());
            match token.starts_with(|it: char| it.is_alphabetic() || it == '_').then(|| Name::new(token)) {
                Some(word) if depth == 0 => directive.words.push(word),
                Some(name) if clause == "critical" => directive.name = Some(name),
                Some(name) if clause.ends_with("private") || ["reduction", "linear"].contains(&clause) => {
                    directive.private.push(name)
                }
                _ => {}
            }
        }
        directive
    }

    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|it| it.as_str() == word)
    }

    pub fn stands_alone(&self) -> bool {
        ["barrier", "threadprivate", "flush", "taskwait", "taskyield", "cancel", "declare", "end"]
            .iter()
            .any(|it| self.has(it))
    }
}

/// Why a construct that runs code on other threads is listed as not analysed.
pub(super) fn reason(construct: &str) -> String {
    match construct {
        "parallel" => format!("{UNPROVED} `parallel` region"),
        _ => format!("the threads of this OpenMP `{construct}` region are not analysed"),
    }
}

/// Whether the default check has looked at a place all the same.
pub fn is_only_unproved(gap: &Gap) -> bool {
    gap.reason.starts_with(UNPROVED)
}
