package dev.ebbcache.cleanup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class CaptureCheckTest extends CleanerFixture {
  private final ResourceCleaner cleaner = cleaner();

  @Test
  void refusesAnActionThatIsItsOwner() {
    Runnable both = event("ran");
    assertRefused(both, both, "its own owner");
  }

  @Test
  void refusesALambdaOverThis() {
    assertRefused(this, () -> events.add("ran"), ".arg$1");
  }

  @Test
  void refusesABoundMethodReference() {
    assertRefused(events, events::clear, ".arg$1");
  }

  @Test
  void refusesAnInnerClass() {
    assertRefused(this, new Inner(), "Inner.this$0");
  }

  @Test
  void refusesAnInheritedPrivateField() {
    Object owner = owner();
    assertRefused(owner, new Derived(owner), "Base.held");
  }

  @Test
  void checksEachInstanceOfAClassAndEachChild() {
    Object owner = owner();
    Cleanup parent = cleaner.register(owner, new Derived("something else"));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cleaner.register(owner, new Derived(owner)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> parent.registerChild(owner, new Derived(owner)));
  }

  @Test
  void anActionThatIsSafeForOneClassOfOwnerIsStillCheckedForAnother() {
    ResourceCleaner cleaner = cleaner();
    int[] captured = {0};
    Runnable action = () -> captured[0]++;
    cleaner.register(owner(), action).close();
    cleaner.register(new int[1], action).close();

    assertThatIllegalArgumentException().isThrownBy(() -> cleaner.register(captured, action));
  }

  @Test
  void acceptsEqualObjectsWeakReferencesAndHiddenFields() {
    Object owner = new ArrayList<>();
    cleaner.register(owner, new Derived(new ArrayList<>()));
    cleaner.register(owner, new Weak(owner));
    Runnable inAHiddenField = event("ran");
    cleaner.register(inAHiddenField, new FutureTask<>(inAHiddenField, null));
    assertThat(cleaner.stats().registeredCount()).isEqualTo(3);
  }

  private void assertRefused(Object owner, Runnable action, String field) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cleaner.register(owner, action))
        .withMessageContainingAll(field, owner.getClass().getName(), "static nested class");
    assertThat(cleaner.stats().registeredCount()).isZero();
    assertThat(events).isEmpty();
  }

  private final class Inner implements Runnable {
    @Override
    public void run() {
      events.add("ran");
    }
  }

  private static class Base {
    private final Object held;

    Base(Object held) {
      this.held = held;
    }

    @Override
    public String toString() {
      return "holding " + held;
    }
  }

  private static final class Derived extends Base implements Runnable {
    Derived(Object held) {
      super(held);
    }

    @Override
    public void run() {}
  }

  private static final class Weak extends WeakReference<Object> implements Runnable {
    Weak(Object referent) {
      super(referent);
    }

    @Override
    public void run() {}
  }
}
