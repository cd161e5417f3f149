import dev.ebbcache.cache.CacheLoader
import dev.ebbcache.cache.LoadingSoftCache
import dev.ebbcache.cache.SoftCache

// Kotlin that compiled against the release, where every loader could give null.

private fun find(key: String): String? = key.takeIf { it == "known" }

private class Finder : CacheLoader<String, String> {
    override fun load(key: String): String? = find(key)
}

private fun lookUp(cache: LoadingSoftCache<String, String>, key: String) = cache.get(key)

fun main() {
    val manual: SoftCache<String, String> = SoftCache.builder().build()
    check(manual.get("known") { find(it) } == "known")
    check(manual.get("unknown") { null }?.length == null)

    val inferred = SoftCache.builder().build { key: String -> find(key) }
    val declared: LoadingSoftCache<String, String> = SoftCache.builder().build { find(it) }
    for (cache in listOf(inferred, declared, SoftCache.builder().build(Finder()))) {
        check(lookUp(cache, "known") == "known")
        check(lookUp(cache, "unknown") == null)
    }
}
