//! The file readers, through their public interface.

mod alignment;
mod bands;
mod cubes;
mod curves;
mod limits;
mod matrices;
mod mutations;
mod ore;
mod promises;
mod properties;
mod public_data;
mod raw_workbook;
mod small_tables;
mod support;
mod tenors;
mod text_files;
mod workbooks;
