mod expressions;
mod problems;
mod properties;
mod random_tree;
mod rows;
mod support;
