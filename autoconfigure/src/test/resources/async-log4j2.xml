<Configuration>
	<Appenders>
		<File name="file" fileName="log4j2.log" immediateFlush="false" bufferSize="1048576">
			<PatternLayout pattern="%m%n" />
		</File>
		<Async name="async">
			<AppenderRef ref="file" />
		</Async>
	</Appenders>
	<Loggers>
		<Root level="info">
			<AppenderRef ref="async" />
		</Root>
	</Loggers>
</Configuration>
