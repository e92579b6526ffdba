//! A Parquet file's pages, unpacked here and not by the `parquet` crate.
//!
//! That crate allocates whatever size a page claims, which would abort the process, and its zstd needs a C compiler.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::bloom_filter::Sbbf;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::reader::{RowGroupReader, SerializedPageReader};
use parquet::record::reader::RowIter;
use parquet::schema::types::Type;

use crate::input::error::{Error, ErrorKind, Origin};
use crate::input::memory;

/// Writers aim at pages of 1 MiB, and a few write a whole column as one.
const MAX_PAGE_BYTES: usize = 256 << 20;
/// What a dictionary takes for each of its entries.
const ENTRY_BYTES: usize = 48;

/// A page needs more memory than the limit, or than there is.
#[derive(Debug, thiserror::Error)]
#[error("a page of it is too large to unpack; save it with smaller pages or row groups")]
struct TooLarge;

/// The error, if it is one of those raised here for the size of a page.
pub fn refusal(error: &ParquetError, origin: &Origin) -> Option<Error> {
    let is_ours = matches!(error, ParquetError::External(cause) if cause.is::<TooLarge>());
    is_ours.then(|| origin.error(ErrorKind::TooLarge, TooLarge))
}

fn too_large<Cause>(_: Cause) -> ParquetError {
    ParquetError::External(Box::new(TooLarge))
}

fn malformed(cause: impl ToString) -> ParquetError {
    ParquetError::General(cause.to_string())
}

pub struct RowGroup<'a> {
    pub bytes: &'a Bytes,
    pub about: &'a RowGroupMetaData,
}

impl RowGroupReader for RowGroup<'_> {
    fn metadata(&self) -> &RowGroupMetaData {
        self.about
    }

    fn num_columns(&self) -> usize {
        self.about.num_columns()
    }

    fn get_column_page_reader(&self, column: usize) -> Result<Box<dyn PageReader>> {
        let (about, rows) = (self.about.column(column), self.about.num_rows() as usize);
        let as_stored = about.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build()?;
        let packed = SerializedPageReader::new(Arc::new(self.bytes.clone()), &as_stored, rows, None)?;
        Ok(Box::new(Pages { packed, compression: about.compression() }))
    }

    fn get_column_bloom_filter(&self, _: usize) -> Option<&Sbbf> {
        None
    }

    fn get_row_iter(&self, projection: Option<Type>) -> Result<RowIter<'_>> {
        RowIter::from_row_group(projection, self)
    }
}

struct Pages {
    packed: SerializedPageReader<Bytes>,
    compression: Compression,
}

impl Pages {
    /// The first `plain` bytes of the page are not packed.
    fn unpack(&self, page: &mut Bytes, plain: usize) -> Result<()> {
        let (start, packed) = page.split_at_checked(plain).ok_or_else(|| malformed("a page is cut short"))?;
        let (mut bytes, origin) = (start.to_vec(), Origin::new(""));
        let mut read = |mut stream: &mut dyn Read| {
            memory::read_up_to(&mut stream, MAX_PAGE_BYTES as u64 + 1, &mut bytes, &origin).map_err(|error| {
                if error.kind() == ErrorKind::TooLarge { too_large(()) } else { malformed("a page is damaged") }
            })
        };
        match self.compression {
            _ if packed.is_empty() => return Ok(()),
            Compression::UNCOMPRESSED => return Ok(()),
            Compression::GZIP(_) => read(&mut flate2::read::MultiGzDecoder::new(packed))?,
            Compression::ZSTD(_) => read(&mut ruzstd::decoding::StreamingDecoder::new(packed).map_err(malformed)?)?,
            Compression::SNAPPY => {
                let length = snap::raw::decompress_len(packed).map_err(malformed)?.min(MAX_PAGE_BYTES + 1);
                memory::reserve(&mut bytes, length, &origin).map_err(too_large)?;
                bytes.resize(plain + length, 0);
                snap::raw::Decoder::new().decompress(packed, &mut bytes[plain..]).map_err(malformed)?;
            }
            other => {
                return Err(malformed(format!("{} is not read", other.to_string().split('(').next().unwrap_or(""))));
            }
        }
        if bytes.len() > MAX_PAGE_BYTES {
            return Err(too_large(()));
        }
        bytes.shrink_to_fit();
        *page = bytes.into();
        Ok(())
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.packed.get_next_page()? else {
            return Ok(None);
        };
        match &mut page {
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => self.unpack(buf, 0)?,
            Page::DataPageV2 { buf, is_compressed: true, def_levels_byte_len, rep_levels_byte_len, .. } => {
                self.unpack(buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)?;
            }
            Page::DataPageV2 { .. } => {}
        }
        // The decoders of these allocate for as many values as the page, or its own first bytes, claim.
        if matches!(page.encoding(), Encoding::DELTA_BYTE_ARRAY | Encoding::DELTA_LENGTH_BYTE_ARRAY) {
            return Err(malformed("text in a delta encoding is not read"));
        }
        if page.is_dictionary_page() {
            if page.num_values() as usize > 8 * page.buffer().len() {
                return Err(malformed("a dictionary is cut short"));
            }
            memory::require(page.num_values() as usize * ENTRY_BYTES, &Origin::new("")).map_err(too_large)?;
        }
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.packed.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.packed.skip_next_page()
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}
