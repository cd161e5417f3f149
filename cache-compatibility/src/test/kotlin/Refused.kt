import dev.ebbcache.cache.LoadingSoftCache
import dev.ebbcache.cache.SoftCache

// The compiler must refuse each line that says so, and no other.

fun neverNull(cache: LoadingSoftCache<String, String>) {
    cache.get("a").length
    cache.get("a") { "value" }.length
    cache.getIfPresent("a").length // refused
    cache.put("a", null) // refused
}

fun maybeNull(manual: SoftCache<String, String?>, loading: LoadingSoftCache<String, String?>) {
    manual.get("a") { null }.length // refused
    loading.get("a").length // refused
    manual.put("a", null) // refused
    loading.getAll(listOf("a")).getValue("a").length
}
