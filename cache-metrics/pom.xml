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

  <artifactId>cache-metrics</artifactId>
  <name>Ebb metrics</name>
  <description>Micrometer meters, a Grafana dashboard and Prometheus alerts for Ebb.</description>

  <properties>
    <demo.compile.phase>compile</demo.compile.phase>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.ebbcache</groupId>
      <artifactId>cache-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
    </dependency>
    <dependency>
      <groupId>com.github.ben-manes.caffeine</groupId>
      <artifactId>caffeine</artifactId>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-otlp</artifactId>
      <scope>test</scope>
    </dependency>
    <!-- Decodes what the OTLP registry sends. The release that the oldest Micrometer uses itself. -->
    <dependency>
      <groupId>io.opentelemetry.proto</groupId>
      <artifactId>opentelemetry-proto</artifactId>
      <version>1.3.2-alpha</version>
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
      <groupId>tools.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
      <version>${jackson.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <!-- The same tests again on the oldest supported Micrometer. -->
          <execution>
            <id>oldest-micrometer</id>
            <phase>${oldest.versions.phase}</phase>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <reportNameSuffix>oldest-micrometer</reportNameSuffix>
              <systemPropertyVariables>
                <expected.micrometer>${micrometer.oldest.version}</expected.micrometer>
              </systemPropertyVariables>
              <classpathDependencyExcludes>
                <exclude>io.micrometer:*</exclude>
                <exclude>io.prometheus:*</exclude>
              </classpathDependencyExcludes>
              <additionalClasspathDependencies>
                <dependency>
                  <groupId>io.micrometer</groupId>
                  <artifactId>micrometer-registry-prometheus</artifactId>
                  <version>${micrometer.oldest.version}</version>
                </dependency>
                <dependency>
                  <groupId>io.micrometer</groupId>
                  <artifactId>micrometer-registry-otlp</artifactId>
                  <version>${micrometer.oldest.version}</version>
                </dependency>
              </additionalClasspathDependencies>
            </configuration>
          </execution>
        </executions>
        <configuration>
          <systemPropertyVariables>
            <expected.micrometer>${micrometer.version}</expected.micrometer>
          </systemPropertyVariables>
        </configuration>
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
