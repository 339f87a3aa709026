//! The facade that every front end of rcc calls: it finds and reads sources, applies `rcc.toml` and suppression
//! comments, and turns findings into a [`Report`] with paths, lines and columns.

mod annotate;
mod check_plan;
mod classpath;
mod compilation;
mod config;
mod decode;
mod diagnose;
mod discovery;
mod explain;
mod file_kind;
mod fingerprint;
mod fixing;
mod git;
mod includes;
mod known;
mod listing;
pub mod live;
mod load;
mod modes;
mod paths;
mod positions;
mod project_root;
mod report;
mod rewrite;
mod role;
mod rules;
mod run_log;
mod snapshot;
mod suppression;
mod survey;
mod tokens;
mod unread;
mod workspace;
mod writable;

pub use annotate::{AnnotateOptions, FilePlan, Plan, Style};
pub use check_plan::{CheckCounts, CheckPlan, planned_text};
pub use compilation::{COptions, Macro, implied_macros};
pub use config::{Config, Dialect};
pub use decode::Encoding;
pub use explain::{Candidate, Explanation, Explanations};
pub use fixing::{Fixed, Wanted};
pub use known::{Baseline, KnownAccess, Revision};
pub use listing::{Claim, Listed, keyword, kind_word};
pub use modes::{mode_sentence, sharing_heading};
pub use rcc_analysis::c::preprocess::HEADERS;
pub use rcc_analysis::{Cancelled, FileId, FileRole, Language, Progress, Source, Span};
pub use rcc_inference::{Confidence, Detail, Rule, SIGNALS, Severity, simple_name};
pub use report::{Diagnostic, Edit, Fix, Location, Named, NotAnalyzed, Remark, Report, Summary};
pub use rewrite::Rewrite;
pub use rules::{rule_named, rule_page, rules};
pub use suppression::suppressed_lines;
pub use survey::{Survey, SurveyedFile};
pub use tokens::literal_length;
pub use workspace::{Workspace, thread_pool};

#[cfg(test)]
mod samples;
