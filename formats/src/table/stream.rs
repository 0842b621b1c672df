//! Runs the blocks of a file through the parser, in parallel once the file proves to be big.
//!
//! A block is parsed as if it began a row. If the block before it ends inside quotes, that result
//! is dropped, and the block is parsed again behind the unfinished row.

use super::body::{ParsedBlock, Remarks, parse_block};
use super::layout::Layout;
use super::rows::QuoteError;
use crate::ids::IdCollector;
use crate::text::Block;
use crate::{FileError, MAX_LINE_BYTES};
use galrun_graph::limits::Grow;
use galrun_graph::pool::{Pool, Workers};

/// A file of no more blocks than this never starts the thread pool.
const SERIAL_BLOCKS: usize = 16;
const BLOCKS_PER_THREAD: usize = 6;
const MAX_BLOCKS_PER_BATCH: usize = 128;

/// All that the rows hold besides their ids.
#[derive(Default)]
pub(super) struct Body {
    pub weights: Vec<f64>,
    pub remarks: Remarks,
    unfinished: Option<Block>,
}

pub(super) fn read_body(
    blocks: impl Iterator<Item = Result<Block, FileError>> + Send,
    layout: &Layout,
    ids: &mut IdCollector,
    pool: &Pool,
) -> Result<Body, FileError> {
    let mut body = Body::default();
    let mut blocks = blocks.peekable();
    for block in blocks.by_ref().take(SERIAL_BLOCKS) {
        let block = block?;
        body.add(&block, parse_block(&block, layout), layout, ids)?;
    }
    if blocks.peek().is_some() {
        let workers = pool.workers(usize::MAX);
        workers.install(|| body.add_in_parallel(blocks, layout, ids, workers))?;
    }
    body.weights.shrink_to_fit();
    match body.unfinished {
        Some(row) => Err(QuoteError::OpenAtEnd.at_line(row.first_line)),
        None => Ok(body),
    }
}

impl Body {
    fn add_in_parallel(
        &mut self,
        mut blocks: impl Iterator<Item = Result<Block, FileError>> + Send,
        layout: &Layout,
        ids: &mut IdCollector,
        workers: Workers,
    ) -> Result<(), FileError> {
        let size = (workers.count() * BLOCKS_PER_THREAD).min(MAX_BLOCKS_PER_BATCH);
        let mut read_batch = || blocks.by_ref().take(size).collect::<Vec<_>>();
        let mut batch = read_batch();
        while !batch.is_empty() {
            let outcome;
            (batch, outcome) =
                workers.join(&mut read_batch, || self.add_batch(batch, layout, ids, workers));
            outcome?;
        }
        Ok(())
    }

    fn add_batch(
        &mut self,
        batch: Vec<Result<Block, FileError>>,
        layout: &Layout,
        ids: &mut IdCollector,
        workers: Workers,
    ) -> Result<(), FileError> {
        let parse = |block: Block| {
            let mut parsed = parse_block(&block, layout);
            if let Ok(parsed) = &mut parsed {
                ids.resolve_known(&mut parsed.ids);
            }
            (block, parsed)
        };
        for result in workers.map(batch.into_iter(), |block| block.map(parse)) {
            let (block, parsed) = result?;
            self.add(&block, parsed, layout, ids)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        block: &Block,
        parsed: Result<ParsedBlock, FileError>,
        layout: &Layout,
        ids: &mut IdCollector,
    ) -> Result<(), FileError> {
        let parsed = match self.unfinished.take() {
            None => parsed?,
            Some(row) if row.text.len() > MAX_LINE_BYTES => {
                let limit = galrun_text::format_bytes(MAX_LINE_BYTES as u64);
                let cause = format!("a quote is not closed within {limit}");
                return Err(FileError::new(cause).at_line(row.first_line));
            }
            Some(mut row) => {
                row.text.push_str(&block.text);
                parse_block(&row, layout)?
            }
        };
        self.weights.grow_by(parsed.weights.len()).extend_from_slice(&parsed.weights);
        self.remarks.merge(parsed.remarks);
        self.unfinished = parsed.unfinished;
        ids.add_edges(parsed.ids)
    }
}
