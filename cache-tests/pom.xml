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

  <artifactId>cache-tests</artifactId>
  <name>Ebb tests</name>
  <description>Forked-JVM scenarios, jcstress, Lincheck and tests against real servers.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <maven.deploy.skip>true</maven.deploy.skip>
    <jcstress.version>0.16</jcstress.version>
    <ebb.stress.long>false</ebb.stress.long>
    <!-- How many forked scenarios may run at once. -->
    <ebb.forks>2</ebb.forks>
    <!-- The annotation processor claims only its own annotations, which is no fault. -->
    <javac.lint>all,-processing</javac.lint>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.ebbcache</groupId>
      <artifactId>cache-core</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.ebbcache</groupId>
      <artifactId>cache-metrics</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.google.guava</groupId>
      <artifactId>guava</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.openjdk.jcstress</groupId>
      <artifactId>jcstress-core</artifactId>
      <version>${jcstress.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <version>3.7</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.openjdk.jol</groupId>
      <artifactId>jol-core</artifactId>
      <version>0.17</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>tools.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
      <version>${jackson.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.commonmark</groupId>
      <artifactId>commonmark</artifactId>
      <version>0.33.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.tomcat.embed</groupId>
      <artifactId>tomcat-embed-core</artifactId>
      <version>11.0.29</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <annotationProcessorPaths combine.children="append">
            <path>
              <groupId>org.openjdk.jcstress</groupId>
              <artifactId>jcstress-core</artifactId>
              <version>${jcstress.version}</version>
            </path>
          </annotationProcessorPaths>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <ebb.stress.long>${ebb.stress.long}</ebb.stress.long>
          </systemPropertyVariables>
          <!-- Tests run side by side, except those of a class that is @Isolated. -->
          <properties>
            <configurationParameters>
              junit.jupiter.execution.parallel.enabled = true
              junit.jupiter.execution.parallel.mode.default = concurrent
              junit.jupiter.execution.parallel.config.executor-service = worker_thread_pool
              junit.jupiter.execution.parallel.config.strategy = fixed
              junit.jupiter.execution.parallel.config.fixed.parallelism = ${ebb.forks}
              junit.jupiter.execution.parallel.config.fixed.max-pool-size = ${ebb.forks}
            </configurationParameters>
          </properties>
        </configuration>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <excludedGroups>lincheck,${excluded.test.tags}</excludedGroups>
            </configuration>
          </execution>
          <!-- Lincheck rewrites loaded classes, the JDK's included, so it gets a JVM of its own.
               With C2 on that code, a run on two cores takes several times as long. -->
          <execution>
            <id>lincheck</id>
            <phase>${lincheck.phase}</phase>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>lincheck</groups>
              <properties>
                <configurationParameters>junit.jupiter.execution.parallel.enabled = false</configurationParameters>
              </properties>
              <argLine>-Xmx2g -XX:TieredStopAtLevel=1 -XX:+EnableDynamicAgentLoading -Djdk.attach.allowAttachSelf=true</argLine>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Runs jcstress in every compiler mode, for minutes a test. -->
    <profile>
      <id>stress</id>
      <properties>
        <ebb.stress.long>true</ebb.stress.long>
      </properties>
    </profile>
  </profiles>
</project>
