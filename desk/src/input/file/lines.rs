//! Gives the CSV parser one kind of line end, so that it counts lines right, and a bound on their length.

use std::io::{self, Read};

use crate::input::limits::MAX_LINE_BYTES;

pub struct Lines {
    text: Box<dyn Read + Send>,
    after_return: bool,
    since_record: usize,
}

impl Lines {
    pub fn new(text: impl Read + Send + 'static) -> Self {
        Self { text: Box::new(text.chain(&b"\n"[..])), after_return: false, since_record: 0 }
    }

    pub fn start_record(&mut self) {
        self.since_record = 0;
    }

    pub fn overflowed(&self) -> bool {
        self.since_record > MAX_LINE_BYTES
    }

    /// Turns CR and CR LF into LF in place, and returns the new length.
    fn unify(&mut self, bytes: &mut [u8]) -> usize {
        if !self.after_return && !bytes.contains(&b'\r') {
            return bytes.len();
        }
        let mut kept = 0;
        for index in 0..bytes.len() {
            let byte = bytes[index];
            if !(self.after_return && byte == b'\n') {
                bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += 1;
            }
            self.after_return = byte == b'\r';
        }
        kept
    }
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.overflowed() {
                return Err(io::ErrorKind::InvalidData.into());
            }
            let count = self.text.read(buffer)?;
            self.since_record += count;
            let kept = self.unify(&mut buffer[..count]);
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
