//! Kills and releases on their way to the leader.

use super::Database;
use crate::Trouble;

impl Database {
    /// Those that the leader has yet to act on, oldest first.
    pub(crate) async fn requests(&mut self) -> Result<Vec<String>, Trouble> {
        let sql = "SELECT name FROM floorlink_requests WHERE session = $1 ORDER BY name";
        self.query(sql, &[&{ self.session }]).await?.iter().map(|row| Ok(row.try_get(0)?)).collect()
    }

    pub(crate) async fn add_request(&mut self, name: &str) -> Result<(), Trouble> {
        let sql = "INSERT INTO floorlink_requests VALUES ($1, $2) ON CONFLICT DO NOTHING";
        self.execute(sql, &[&{ self.session }, &name]).await.map(drop)
    }

    pub(crate) async fn remove_request(&mut self, name: &str) -> Result<(), Trouble> {
        let sql = "DELETE FROM floorlink_requests WHERE session = $1 AND name = $2";
        self.execute(sql, &[&{ self.session }, &name]).await.map(drop)
    }
}
