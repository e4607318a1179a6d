mod expressions;
mod properties;
mod random_tree;
mod rows;
mod support;
