//! Finds a link by its id.
//!
//! Most ids count up, one link after another. So the hundred that differ only in their last two digits
//! share one slot, which says where their links start, and the table stays in the processor's cache.
//! An id whose link is not where its family's slot points is a stray, and gets a slot of its own.

use floorlink_types::ClOrdId;

use super::{Link, LinkKey, Scope};
use crate::store::{Arena, Hashed, Index};

#[derive(Debug, Default)]
pub(super) struct Ids {
    /// For each family, the place that its member zero has or would have. Families whose hashes agree share it.
    families: Index,
    strays: Index,
    has_strays: bool,
}

impl Link {
    #[inline(always)]
    pub(super) fn has_id(&self, scope: Scope, id: &ClOrdId) -> bool {
        self.id == *id && self.scope == scope
    }
}

impl Ids {
    #[inline(always)]
    fn family(&self, scope: Scope, id: &ClOrdId) -> (Hashed, u32) {
        let ([first, second, last], member) = id.family();
        (self.families.hash((first, second, last ^ u64::from(scope.0) << 32)), member.into())
    }

    /// The newest link that has the id.
    #[inline]
    pub(super) fn find(&self, links: &Arena<Link>, scope: Scope, id: &ClOrdId) -> Option<LinkKey> {
        let is_match = |place: u32| links.try_get(place).is_some_and(|link| link.has_id(scope, id));
        let (family, member) = self.family(scope, id);
        let in_line = Some(self.families.find(family, |_| true)?.wrapping_add(member));
        let stray = self.has_strays.then(|| self.strays.find(self.strays.hash((id, scope)), is_match));
        in_line.filter(|&place| is_match(place)).max(stray.flatten()).map(LinkKey)
    }

    /// Adds the link at `place`, which has this id.
    #[inline]
    pub(super) fn add(&mut self, links: &Arena<Link>, scope: Scope, id: &ClOrdId, place: u32) {
        let (family, member) = self.family(scope, id);
        let start = place.wrapping_sub(member);
        match self.families.find(family, |_| true) {
            Some(known) if known == start => {}
            Some(_) => {
                self.has_strays = true;
                self.strays
                    .set(self.strays.hash((id, scope)), place, |other| links.get(other).has_id(scope, id));
            }
            None => self.families.set(family, start, |_| true),
        }
    }

    #[inline]
    pub(super) fn make_ready(&mut self) {
        self.families.make_ready();
        self.strays.make_ready();
    }
}
