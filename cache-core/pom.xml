<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.ebbcache</groupId>
    <artifactId>ebb-parent</artifactId>
    <version>1.0.0-SNAPSHOT</version>
  </parent>

  <artifactId>cache-core</artifactId>
  <name>Ebb core</name>
  <description>Weak maps, soft caches and resource cleanup, drained in the background.</description>

  <properties>
    <demo.compile.phase>compile</demo.compile.phase>
    <!-- With the optimising compiler, whose reorderings the tests of races should meet. -->
    <argLine/>
  </properties>

  <dependencies>
    <dependency>
      <groupId>com.github.ben-manes.caffeine</groupId>
      <artifactId>caffeine</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.vintage</groupId>
      <artifactId>junit-vintage-engine</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.google.guava</groupId>
      <artifactId>guava-testlib</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- Every other module waits for this one, and many of its tests wait for a thread. -->
          <forkCount>2</forkCount>
        </configuration>
        <executions>
          <!-- The caches' tests again, on the oldest supported Caffeine and SLF4J. -->
          <execution>
            <id>oldest-versions</id>
            <phase>${oldest.versions.phase}</phase>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <argLine>${short.lived.jvm}</argLine>
              <reportNameSuffix>oldest-versions</reportNameSuffix>
              <includes>
                <include>dev/ebbcache/cache/*Test.java</include>
                <include>dev/ebbcache/internal/log/*Test.java</include>
              </includes>
              <classpathDependencyExcludes>
                <exclude>com.github.ben-manes.caffeine:*</exclude>
                <exclude>com.google.errorprone:*</exclude>
                <exclude>org.slf4j:*</exclude>
              </classpathDependencyExcludes>
              <additionalClasspathDependencies>
                <dependency>
                  <groupId>com.github.ben-manes.caffeine</groupId>
                  <artifactId>caffeine</artifactId>
                  <version>${caffeine.oldest.version}</version>
                </dependency>
                <dependency>
                  <groupId>org.slf4j</groupId>
                  <artifactId>slf4j-api</artifactId>
                  <version>${slf4j.oldest.version}</version>
                </dependency>
              </additionalClasspathDependencies>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
