//! Unpacks a gzipped file as it is read, so that every limit applies to what comes out.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

const MAGIC: &[u8] = b"\x1f\x8b";

pub fn unpacked(mut bytes: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let mut start = Vec::new();
    bytes.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
    let is_packed = start == MAGIC;
    let whole = Cursor::new(start).chain(bytes);
    Ok(if is_packed { Box::new(Explained(MultiGzDecoder::new(whole))) } else { Box::new(whole) })
}

struct Explained<R>(R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::Error::other(format!("the gzip file is damaged or cut short ({error}); check it with gunzip -t")),
        })
    }
}
