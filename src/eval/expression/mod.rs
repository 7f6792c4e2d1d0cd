//! Walking the syntax tree. The files call each other as the grammar's rules do.

pub mod arguments;
pub mod call;
pub mod conversions;
pub mod declarations;
pub mod dispatch;
pub mod event_tree;
pub mod functions;
pub mod kinds;
pub mod labelled;
pub mod names;
pub mod operators;
pub mod records;
pub mod variants;
