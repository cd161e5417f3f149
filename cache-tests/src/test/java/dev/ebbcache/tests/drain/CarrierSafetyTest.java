package dev.ebbcache.tests.drain;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.ebbcache.drain.Drainer;
import org.junit.jupiter.api.Test;

/**
 * On JDK 21 a lock that parks its waiters can freeze all virtual threads: it is handed to one that
 * has no carrier, because the waiters behind it are inside synchronized blocks and pin them all.
 * Monitors cannot do that. The freeze is a rare race, so its causes are ruled out instead.
 */
class CarrierSafetyTest {
  private static final JavaClasses DRAINER_AND_CLEANER =
      new ClassFileImporter()
          .importUrl(Drainer.class.getProtectionDomain().getCodeSource().getLocation())
          .that(
              DescribedPredicate.describe(
                  "drain or clean up",
                  type -> type.getPackageName().matches(".*\\.(drain|cleanup)")));

  @Test
  void noLockParksItsWaiters() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching("java\\.util\\.concurrent\\..*(Lock|Semaphore|BlockingQueue)")
        .check(DRAINER_AND_CLEANER);
  }

  /** A reference queue has such a lock on JDK 21. Virtual threads are also kept from polling it. */
  @Test
  void nothingIsEnqueuedByHand() {
    noClasses()
        .should()
        .callMethodWhere(
            DescribedPredicate.describe("enqueue", call -> call.getName().equals("enqueue")))
        .check(DRAINER_AND_CLEANER);
  }
}
