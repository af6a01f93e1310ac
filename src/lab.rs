static KNOBS: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
    std::env::var("K")
        .unwrap_or_default()
        .split(',')
        .filter_map(|p| p.split_once('='))
        .map(|(k, v)| (k.into(), v.parse().unwrap()))
        .collect()
});
pub(crate) fn tune(name: &str, default: f64) -> f64 {
    KNOBS.iter().find(|k| k.0 == name).map_or(default, |k| k.1)
}
macro_rules! trace { ($($t:tt)*) => { if crate::tune("T", 0.0) > 0.0 { eprintln!($($t)*); } } }
pub(crate) use trace;
pub(crate) static COUNTS: [std::sync::atomic::AtomicU64; 8] =
    [const { std::sync::atomic::AtomicU64::new(0) }; 8];
pub(crate) fn count(i: usize, n: u64) {
    COUNTS[i].fetch_add(n, std::sync::atomic::Ordering::Relaxed);
}
