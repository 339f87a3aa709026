//! A session after edits: what it gives, and what it works out again.

mod agreement;
mod equality;
mod program;
mod references;
mod reruns;
