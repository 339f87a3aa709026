mod finding; pub use finding::*;
