<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
	xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
	<modelVersion>4.0.0</modelVersion>

	<parent>
		<groupId>dev.atexit</groupId>
		<artifactId>atexit-parent</artifactId>
		<version>${revision}</version>
	</parent>
	<artifactId>atexit-spring-boot-starter</artifactId>
	<name>atexit starter</name>

	<properties>
		<!-- Gradle takes the highest version that anyone names, so the user's has to be no lower. -->
		<oldest-spring-boot.version>3.5.0</oldest-spring-boot.version>
	</properties>

	<dependencies>
		<dependency>
			<groupId>dev.atexit</groupId>
			<artifactId>atexit-spring-boot-autoconfigure</artifactId>
			<version>${project.version}</version>
		</dependency>
		<dependency>
			<groupId>org.springframework.boot</groupId>
			<artifactId>spring-boot-starter</artifactId>
			<version>${oldest-spring-boot.version}</version>
		</dependency>
		<dependency>
			<groupId>org.springframework.boot</groupId>
			<artifactId>spring-boot-starter-actuator</artifactId>
			<version>${oldest-spring-boot.version}</version>
		</dependency>
	</dependencies>

	<build>
		<plugins>
			<plugin>
				<artifactId>maven-jar-plugin</artifactId>
				<configuration>
					<archive>
						<manifestEntries>
							<Automatic-Module-Name>dev.atexit.starter</Automatic-Module-Name>
						</manifestEntries>
					</archive>
				</configuration>
				<!-- It has no code, but a repository may insist on these two jars. -->
				<executions>
					<execution>
						<id>sources</id>
						<goals>
							<goal>jar</goal>
						</goals>
						<configuration>
							<classifier>sources</classifier>
						</configuration>
					</execution>
					<execution>
						<id>javadoc</id>
						<goals>
							<goal>jar</goal>
						</goals>
						<configuration>
							<classifier>javadoc</classifier>
						</configuration>
					</execution>
				</executions>
			</plugin>
		</plugins>
	</build>

	<profiles>
		<profile>
			<!-- Installs the starter, and builds and runs the projects of src/it on it. -->
			<id>consumer</id>
			<properties>
				<consumer.boot>${spring-boot.version}</consumer.boot>
				<consumer.java>${java.home}</consumer.java>
			</properties>
			<build>
				<plugins>
					<plugin>
						<artifactId>maven-invoker-plugin</artifactId>
						<version>3.10.1</version>
						<configuration>
							<cloneProjectsTo>${project.build.directory}/it</cloneProjectsTo>
							<goals>
								<goal>verify</goal>
							</goals>
							<javaHome>${consumer.java}</javaHome>
							<properties>
								<boot.version>${consumer.boot}</boot.version>
							</properties>
							<streamLogsOnFailures>true</streamLogsOnFailures>
						</configuration>
						<executions>
							<execution>
								<goals>
									<goal>install</goal>
									<goal>run</goal>
								</goals>
							</execution>
						</executions>
					</plugin>
				</plugins>
			</build>
		</profile>
	</profiles>
</project>
