//! `lumi.parquet`

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;

use crate::check;
use crate::columns::{Columns, Decoded, assemble, integers, numbers};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::model::channel::{Channel, Term};
use crate::rule::Rule;
use crate::table_name::Table;

pub(crate) fn decode(
    batch: &RecordBatch,
    convolutions: usize,
    report: &mut Findings,
) -> Option<Decoded<Vec<Channel>>> {
    let mut columns = Columns::new(Table::Lumi, batch, 0, report);
    let ids = columns.integers("channel_id");
    let factors = columns.numbers("factor");
    let pids = columns.numbered("pid", convolutions, Columns::integers);
    let unknown = columns.rest();
    let channels = ids.and_then(|ids| rows_by_channel(ids.values(), columns.report));

    let (factors, pids) = (factors?, pids?);
    let term = |row: usize| Term::new(factors.value(row), pids.iter().map(|pids| pids.value(row)));
    let terms: Vec<Term> = (0..batch.num_rows()).map(term).collect();
    check::terms(terms.iter(), convolutions, columns.report);
    let channels = channels?;
    let content =
        channels.iter().map(|rows| Channel::new(rows.iter().copied().map(term))).collect();
    columns.finish(content, unknown?, &channels.concat())
}

fn rows_by_channel(ids: &[i32], report: &mut Findings) -> Option<Vec<Vec<usize>>> {
    let mut rows: Vec<usize> = (0..ids.len()).collect();
    rows.sort_by_key(|&row| ids[row]);
    let channels: Vec<Vec<usize>> =
        rows.chunk_by(|&a, &b| ids[a] == ids[b]).map(Vec::from).collect();
    if let Some((next, rows)) = (0..).zip(&channels).find(|(id, rows)| ids[rows[0]] != *id) {
        let id = ids[rows[0]];
        let message = format_args!(
            "channel_id is {id} where {next} is due; channels must be numbered from 0 without gaps"
        );
        report.row(Rule::ChannelId, Table::Lumi, rows[0], message);
        return None;
    }
    Some(channels)
}

pub(crate) fn encode(header: &Header) -> Result<RecordBatch, ArrowError> {
    let terms = || {
        (0..)
            .zip(&header.channels)
            .flat_map(|(id, channel)| channel.terms.iter().map(move |term| (id, term)))
    };
    let mut columns = vec![
        integers("channel_id", terms().map(|(id, _)| id)),
        numbers("factor", terms().map(|(_, term)| term.factor)),
    ];
    for index in 0..header.descriptor.convolutions.len() {
        columns.push(integers(
            format!("pid{}", index + 1),
            terms().map(|(_, term)| term.pids[index].get()),
        ));
    }
    assemble(columns, header.unknown_columns.get(&Table::Lumi))
}
