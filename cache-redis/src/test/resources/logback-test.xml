<configuration>
  <!-- No console: the outages are intended, and ConnectionIT reads the log itself. -->
  <root level="INFO"/>
</configuration>
