//! The words that compiled code may keep out of memory: register slots, and cells at constant addresses.

use std::ops::{BitAnd, BitOr, Sub};

use rustc_hash::FxHashMap;

/// Beyond this many, cells are loaded and stored where they are.
const MOST_CELLS: usize = 255;
const MOST_PLACES: usize = 256 + MOST_CELLS + 1;

/// The number of a place within one region.
pub(super) type Place = usize;

/// Where a place's value is while no compiled code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Home {
    Slot(u8),
    Cell(u64),
    /// Minus the number of bytes that still fit in the outbox, where compiled code puts its output.
    Outbox,
}

/// The places of a region, numbered as translation meets them.
#[derive(Default)]
pub(super) struct Places {
    pub(super) homes: Vec<Home>,
    /// What each place holds as the region is made, if code may be specialised to that.
    initial: Vec<Option<u64>>,
    numbers: FxHashMap<Home, Place>,
    cells: usize,
}

impl Places {
    pub(super) fn len(&self) -> usize {
        self.homes.len()
    }

    pub(super) fn has_room_for(&self, home: Home) -> bool {
        self.cells < MOST_CELLS || self.numbers.contains_key(&home)
    }

    pub(super) fn number(&mut self, home: Home, initial: impl FnOnce() -> Option<u64>) -> Place {
        *self.numbers.entry(home).or_insert_with(|| {
            self.cells += usize::from(matches!(home, Home::Cell(_)));
            self.homes.push(home);
            self.initial.push(initial());
            self.homes.len() - 1
        })
    }
}

/// The places that are known to hold a constant at some point.
///
/// A place beyond the end was numbered later, so nothing has written it and it is as it was at first.
#[derive(Clone, Default)]
pub(super) struct Pins(Vec<Option<u64>>);

impl Pins {
    pub(super) fn get(&self, place: Place, places: &Places) -> Option<u64> {
        *self.0.get(place).unwrap_or(&places.initial[place])
    }

    pub(super) fn set(&mut self, place: Place, value: Option<u64>, places: &Places) {
        if place >= self.0.len() {
            self.0.extend(&places.initial[self.0.len()..=place]);
        }
        self.0[place] = value;
    }

    /// Keeps only what `other` knows too, and says whether that is less.
    pub(super) fn meet(&mut self, other: &Pins, places: &Places) -> bool {
        let mut is_weaker = false;
        for place in 0..self.0.len().max(other.0.len()) {
            if self.get(place, places).is_some_and(|value| other.get(place, places) != Some(value)) {
                self.set(place, None, places);
                is_weaker = true;
            }
        }
        is_weaker
    }

    /// Forgets each place that the program has changed, or whose first value was not to be trusted.
    pub(super) fn forget_changed(&mut self, only_distrusted: bool, places: &Places) {
        for (value, initial) in self.0.iter_mut().zip(&places.initial) {
            if initial.is_none() || !only_distrusted && value != initial {
                *value = None;
            }
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct PlaceSet([u64; MOST_PLACES / 64]);

impl PlaceSet {
    pub(super) fn contains(&self, place: Place) -> bool {
        self.0[place / 64] >> (place % 64) & 1 != 0
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Place> {
        self.0.into_iter().enumerate().flat_map(|(index, word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<Place> for PlaceSet {
    fn from_iter<I: IntoIterator<Item = Place>>(places: I) -> PlaceSet {
        let mut set = PlaceSet::default();
        places.into_iter().for_each(|place| set.0[place / 64] |= 1 << (place % 64));
        set
    }
}

macro_rules! set_operators {
    ($($name:ident $method:ident $combine:expr;)*) => {$(
        impl $name for PlaceSet {
            type Output = PlaceSet;

            fn $method(self, other: PlaceSet) -> PlaceSet {
                PlaceSet(std::array::from_fn(|index| $combine(self.0[index], other.0[index])))
            }
        }
    )*};
}

set_operators! {
    BitOr bitor u64::bitor;
    BitAnd bitand u64::bitand;
    Sub sub |own: u64, other: u64| own & !other;
}
