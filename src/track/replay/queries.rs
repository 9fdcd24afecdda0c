//! Queries and timestamps.

use ash::vk;

use super::Replay;
use crate::track::analysis::{Event, PassRun, Query};
use crate::track::record::QueryCommand;

/// The occlusion queries of the open pass.
#[derive(Default)]
pub struct PassQueries {
    count: u64,
    draws: u64,
    draws_at_begin: u64,
}

impl Replay<'_> {
    pub(super) fn query(&mut self, command: QueryCommand, pool: vk::QueryPool, index: u32) {
        let draws =
            self.pass.as_ref().filter(|_| self.state.objects.occlusion_pools.contains(&pool)).map(PassRun::draws);
        match command {
            QueryCommand::Begin | QueryCommand::BeginPrecise => {
                self.bracket_work();
                self.queries.draws_at_begin = draws.unwrap_or(self.queries.draws_at_begin);
                if command == QueryCommand::BeginPrecise {
                    self.emit(Event::Query(Query::Precise));
                }
                return;
            }
            QueryCommand::End => {
                self.bracket_work();
                if let Some(draws) = draws {
                    self.queries.count += 1;
                    self.queries.draws += draws.saturating_sub(self.queries.draws_at_begin);
                }
            }
            QueryCommand::Timestamp => {
                let timestamps = self.state.analyses.host.timestamps.add(self.state.frames, 1);
                self.emit(Event::Query(Query::Timestamp { is_in_pass: self.pass.is_some(), timestamps }));
            }
        }
        self.state.analyses.host.run_query(pool, index);
    }

    /// A query outside a pass counts whole passes, so none may move into it or out of it.
    fn bracket_work(&mut self) {
        if self.pass.is_none() {
            self.add_boundary("a query");
        }
    }
}

impl PassQueries {
    pub fn of(self, run: &PassRun) -> Option<Query<'_>> {
        let other_draws = run.draws().saturating_sub(self.draws);
        (self.count > 0).then_some(Query::Mixed { run, queries: self.count, other_draws })
    }
}
