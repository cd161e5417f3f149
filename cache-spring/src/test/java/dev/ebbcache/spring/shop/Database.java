package dev.ebbcache.spring.shop;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import org.springframework.stereotype.Component;

/** Answers each id when and how the test says, and counts the queries. */
@Component
class Database {
  private final Map<String, CompletableFuture<String>> answers = new ConcurrentHashMap<>();
  private final List<String> queries = new CopyOnWriteArrayList<>();

  /** Returns the future that answers the queries for this id from now on. */
  CompletableFuture<String> answer(String id) {
    CompletableFuture<String> answer = new CompletableFuture<>();
    answers.put(id, answer);
    return answer;
  }

  long queryCount(String id) {
    return queries.stream().filter(id::equals).count();
  }

  CompletableFuture<String> queryLater(String id) {
    CompletableFuture<String> answer = answers.get(id).copy();
    queries.add(id);
    return answer;
  }

  String query(String id) throws Exception {
    try {
      return queryLater(id).get();
    } catch (ExecutionException e) {
      throw (Exception) e.getCause();
    }
  }
}
