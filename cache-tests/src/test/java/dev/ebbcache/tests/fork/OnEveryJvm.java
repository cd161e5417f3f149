package dev.ebbcache.tests.fork;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Marks a test that takes a {@link Jvm} and runs once for each one in the {@link JvmMatrix}. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@Tag("matrix")
@ParameterizedTest(name = "{0}")
@MethodSource("dev.ebbcache.tests.fork.JvmMatrix#selected")
public @interface OnEveryJvm {}
