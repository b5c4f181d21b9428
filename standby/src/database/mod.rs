//! One connection, for one session. Every value goes as a parameter, and every statement has a deadline.

mod lease;
mod records;
mod requests;
mod schema;

use std::collections::HashMap;
use std::time::Duration;

use tokio::task::AbortHandle;
use tokio_postgres::types::ToSql;
use tokio_postgres::{Client, NoTls, Row, Statement};

pub(crate) use self::lease::{Lease, SessionRow};
use crate::{Settings, Trouble};

type Values<'a> = &'a [&'a (dyn ToSql + Sync)];

pub(crate) struct Database {
    client: Client,
    /// The task that drives the socket.
    connection: AbortHandle,
    statements: HashMap<&'static str, Statement>,
    patience: Duration,
    /// The session's id, which is each statement's first parameter.
    session: i32,
}

impl Database {
    /// Connects, and makes the tables and the session's row unless they are there.
    pub(crate) async fn open(settings: &Settings) -> Result<Self, Trouble> {
        let mut database = Self::connect(settings).await?;
        database.make_tables().await?;
        if !database.find_session(settings).await? {
            let sql = "INSERT INTO floorlink_sessions (kind, sender, party) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
            database.by_identity(sql, settings).await?;
            database.find_session(settings).await?;
        }
        Ok(database)
    }

    /// Connects, and changes nothing. It also says whether the session has a row.
    pub(crate) async fn visit(settings: &Settings) -> Result<(Self, bool), Trouble> {
        let mut database = Self::connect(settings).await?;
        let is_known = database.has_tables().await? && database.find_session(settings).await?;
        Ok((database, is_known))
    }

    async fn connect(settings: &Settings) -> Result<Self, Trouble> {
        let connecting = async {
            Ok(match settings.tls.clone() {
                Some(tls) => spawn(settings.database.connect(tls).await?),
                None => spawn(settings.database.connect(NoTls).await?),
            })
        };
        // Each of the URL's hosts gets its own time to answer.
        let (hosts, patience) = (settings.database.get_hosts().len().max(1) as u32, settings.patience());
        let (client, connection) = within(patience * (hosts + 1), connecting).await?;
        let database = Self { client, connection, statements: HashMap::new(), patience, session: 0 };
        // A commit that has not reached the database's own disk shares nothing. And a statement that
        // we have given up on must not keep its server process waiting for a lock.
        let sql = format!(
            "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
             SET default_transaction_isolation = 'read committed'; SET lock_timeout = {}",
            patience.as_millis()
        );
        within(patience, database.client.batch_execute(&sql)).await?;
        Ok(database)
    }

    async fn find_session(&mut self, settings: &Settings) -> Result<bool, Trouble> {
        let sql = "SELECT id FROM floorlink_sessions WHERE kind = $1 AND sender = $2 AND party = $3";
        let Some(row) = self.by_identity(sql, settings).await?.pop() else { return Ok(false) };
        self.session = row.try_get(0)?;
        Ok(true)
    }

    async fn by_identity(&mut self, sql: &'static str, settings: &Settings) -> Result<Vec<Row>, Trouble> {
        let identity = settings.identity;
        let kind = i16::from(identity.kind_number());
        self.query(sql, &[&kind, &identity.sender.as_str(), &identity.party.as_str()]).await
    }

    /// Lets statements take as long as they need, for work that no lease waits on.
    pub(crate) fn take_time(&mut self) {
        self.patience = Duration::from_secs(3600);
    }

    async fn query(&mut self, sql: &'static str, values: Values<'_>) -> Result<Vec<Row>, Trouble> {
        let statement = self.prepared(sql).await?;
        within(self.patience, self.client.query(&statement, values)).await
    }

    /// Runs a statement, and says how many rows it changed.
    async fn execute(&mut self, sql: &'static str, values: Values<'_>) -> Result<u64, Trouble> {
        let statement = self.prepared(sql).await?;
        within(self.patience, self.client.execute(&statement, values)).await
    }

    async fn prepared(&mut self, sql: &'static str) -> Result<Statement, Trouble> {
        if let Some(statement) = self.statements.get(sql) {
            return Ok(statement.clone());
        }
        let statement = within(self.patience, self.client.prepare(sql)).await?;
        self.statements.insert(sql, statement.clone());
        Ok(statement)
    }
}

/// A connection that has stopped answering would otherwise wait for ever.
impl Drop for Database {
    fn drop(&mut self) {
        self.connection.abort();
    }
}

fn spawn<C>((client, connection): (Client, C)) -> (Client, AbortHandle)
where
    C: Future<Output: Send> + Send + 'static,
{
    (client, tokio::spawn(connection).abort_handle())
}

async fn within<T>(
    patience: Duration,
    work: impl Future<Output = Result<T, tokio_postgres::Error>>,
) -> Result<T, Trouble> {
    match tokio::time::timeout(patience, work).await {
        Ok(outcome) => Ok(outcome?),
        Err(_) => Err(Trouble::Database(format!("it gave no answer within {patience:?}"))),
    }
}
