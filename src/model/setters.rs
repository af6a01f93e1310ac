//! The methods that both builders have, so that a rule is set in one place.

/// Defines them for a builder that takes its lengths as `$length`. It needs a field `draft`, which is
/// an unchecked instance, and a method `read`, which gives the number to store there for a length.
macro_rules! setters {
    ($length:ty) => {
        /// Allows at most `limit` classes in a bin.
        pub fn max_classes(mut self, limit: usize) -> Self {
            self.draft.max_classes = Some(limit);
            self
        }

        /// Allows at most `limit` copies of items in a bin, those of size 0 included.
        pub fn max_items(mut self, limit: u64) -> Self {
            self.draft.max_items = Some(limit);
            self
        }

        /// Stands items on shelves. A shelf holds one class and at most `size`, and every shelf takes
        /// `divisor` from its bin.
        pub fn shelves(mut self, size: $length, divisor: $length) -> Self {
            self.draft.shelves = Some([self.read(size), self.read(divisor)]);
            self
        }

        /// Gives the shelves of `class` a divisor of their own.
        pub fn class_divisor(mut self, class: u32, divisor: $length) -> Self {
            let divisor = self.read(divisor);
            self.draft.class_divisors.insert(class, divisor);
            self
        }

        /// Calls [`class_divisor`](Self::class_divisor) for each `(class, divisor)`.
        pub fn class_divisors(self, divisors: impl IntoIterator<Item = (u32, $length)>) -> Self {
            (divisors.into_iter()).fold(self, |builder, (class, divisor)| {
                builder.class_divisor(class, divisor)
            })
        }

        /// Loses `kerf` between neighbouring items, so an item as large as the bin still fits.
        pub fn kerf(mut self, kerf: $length) -> Self {
            self.draft.kerf = self.read(kerf);
            self
        }

        /// Adds an item with one copy.
        #[inline]
        pub fn item(self, size: $length, class: u32) -> Self {
            self.items(size, class, 1)
        }

        /// Adds an item with `count` copies.
        #[inline]
        pub fn items(mut self, size: $length, class: u32, count: u64) -> Self {
            let size = self.read(size);
            self.draft.items.push(Item { size, count, class });
            self
        }

        /// Adds an item for each `(size, class, count)`.
        pub fn items_from(mut self, items: impl IntoIterator<Item = ($length, u32, u64)>) -> Self {
            let mut all = std::mem::take(&mut self.draft.items);
            all.extend(items.into_iter().map(|(size, class, count)| {
                let size = self.read(size);
                Item { size, count, class }
            }));
            self.draft.items = all;
            self
        }

        /// Adds an item of class 0, with one copy, for each size.
        ///
        /// ```
        /// let instance = ccbp::Instance::builder(10).sizes([6, 5, 4]).build()?;
        /// assert_eq!(instance.items().len(), 3);
        /// # Ok::<(), ccbp::Error>(())
        /// ```
        pub fn sizes(self, sizes: impl IntoIterator<Item = $length>) -> Self {
            self.items_from(sizes.into_iter().map(|size| (size, 0, 1)))
        }
    };
}
pub(super) use setters;
