package dev.ebbcache.cleanup;

/**
 * Thrown when a registration does not fit in a cleaner's {@linkplain
 * ResourceCleaner.Builder#maximumBytes maximumBytes} in time. Its action has already been run, so
 * the resource is freed and must not be used or freed again. If the action failed, the failure is
 * attached as suppressed.
 */
public final class BudgetExceededException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /**
   * Creates the exception.
   *
   * @param message states the limit, the use and the request
   */
  public BudgetExceededException(String message) {
    super(message);
  }
}
