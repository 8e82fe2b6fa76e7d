<configuration>
	<appender name="file" class="ch.qos.logback.core.FileAppender">
		<file>logback.log</file>
		<immediateFlush>false</immediateFlush>
		<bufferSize>1MB</bufferSize>
		<encoder>
			<pattern>%m%n</pattern>
		</encoder>
	</appender>
	<appender name="async" class="ch.qos.logback.classic.AsyncAppender">
		<appender-ref ref="file" />
	</appender>
	<root level="info">
		<appender-ref ref="async" />
	</root>
</configuration>
