//! The facade that every front end of rcc calls: it finds and reads sources, applies `rcc.toml` and suppression
//! comments, and turns findings into a [`Report`] with paths, lines and columns.

mod config;
mod edits;
mod findings;
mod knowledge;
pub mod live;
mod sources;
mod workspace;

pub use rcc_analyzer::c::preprocess::HEADERS;
pub use rcc_analyzer::{Cancelled, FileId, FileRole, Language, Progress, Source, Span, written};
pub use rcc_inference::{Confidence, Detail, Rule, SIGNALS, Severity, simple_name};

pub use config::baseline::Baseline;
pub use config::{Config, Dialect};
pub use edits::annotate::plan::{AnnotateOptions, FilePlan, Plan, Style};
pub use edits::fixing::{Fixed, Wanted, is_named};
pub use edits::rewrite::Rewrite;
pub use findings::check_counts::CheckCounts;
pub use findings::known::Revision;
pub use findings::known::access::KnownAccess;
pub use findings::report::{Diagnostic, Edit, Fix, Location, Named, Remark, Report, Summary};
pub use findings::rules::{rule_named, rule_page, rules};
pub use findings::suppression::suppressed_lines;
pub use knowledge::check_plan::{CheckPlan, planned_text};
pub use knowledge::explain::{Candidate, Explanation, Explanations};
pub use knowledge::listing::{Claim, Listed, keyword, kind_word};
pub use knowledge::modes::{mode_sentence, sharing_heading};
pub use knowledge::survey::{Survey, SurveyedFile};
pub use sources::compilation::implied_macros;
pub use sources::compilation::options::{COptions, Macro};
pub use sources::decode::Encoding;
pub use sources::not_analyzed::NotAnalyzed;
pub use workspace::{Workspace, thread_pool};

#[cfg(test)]
mod samples;
