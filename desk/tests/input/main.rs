//! The file readers, through their public interface.

mod alignment;
mod bands;
mod cube_layouts;
mod cubes;
mod curve_layouts;
mod curves;
mod limits;
mod matrices;
mod matrix_layouts;
mod mutations;
mod npy;
mod ore;
mod parquet;
mod promises;
mod properties;
mod public_data;
mod raw_workbook;
mod small_tables;
mod support;
mod tenors;
mod text_files;
mod workbooks;
