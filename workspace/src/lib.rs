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

pub use self::report::access::KnownAccess;
pub use self::report::check_counts::CheckCounts;
pub use self::report::{Diagnostic, Edit, Fix, Location, Remark, Report, Summary};
pub use self::rules::{Named, rule_named, rule_page, rules};
pub use config::baseline::Baseline;
pub use config::{Config, Dialect};
pub use edits::annotate::plan::{AnnotateOptions, FilePlan, Plan, Style};
pub use edits::fixing::{Fixed, Wanted, is_named};
pub use edits::rewrite::Rewrite;
pub use findings::known::Revision;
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

mod report;
mod rules;
#[cfg(test)]
mod samples;
