package dev.ebbcache.spring.shop;

import java.util.concurrent.CompletableFuture;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
class Catalog {
  private final Database database;

  Catalog(Database database) {
    this.database = database;
  }

  @Cacheable("titles")
  public String title(String id) throws Exception {
    return database.query(id);
  }

  @Cacheable(cacheNames = "prices", sync = true)
  public String price(String id) throws Exception {
    return database.query(id);
  }

  @Cacheable(cacheNames = "stock", sync = true)
  public CompletableFuture<String> stock(String id) {
    return database.queryLater(id);
  }

  @Cacheable("reviews")
  public CompletableFuture<String> review(String id) {
    return database.queryLater(id);
  }

  @CacheEvict({"titles", "prices", "stock"})
  public void changed(String id) {}
}
