package dev.atexit.process.hosts;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.Abort;
import dev.atexit.AbortHandler;
import dev.atexit.ApplicationExit;
import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.web.servlet.support.SpringBootServletInitializer;
import org.springframework.context.annotation.Import;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The application is a guest in another program's JVM. */
@Tag("slow")
@Tag("long")
class HostedTests extends ChildJvmSupport {

	@Test
	void inTomcatExitAndAbortEndOneWarOnly() throws Exception {
		use(Part.SERVLET);
		Path war = buildWar();
		String tomcatJars = Part.classPath(Set.of(Part.SERVLET))
			.stream()
			.map(Path::toString)
			.filter((jar) -> jar.contains("tomcat-embed-") || jar.contains("jakarta.annotation"))
			.collect(Collectors.joining(File.pathSeparator));
		Path launcher = Files.writeString(this.directory.resolve("Container.java"), CONTAINER);
		ChildJvm tomcat = run(List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
				"-XX:TieredStopAtLevel=1", "-cp", tomcatJars, launcher.toString(), war.toString()), App::start);
		tomcat.get("/exits/exit").join();
		tomcat.awaitSaid("/exits destroyed").get("/aborts/abort").join();
		assertThat(tomcat.awaitSaid("/aborts destroyed").get("/stays/ping").join().body()).isEqualTo("pong");
		tomcat.signal("TERM")
			.endsWith(143, "/exits hook", "/exits destroyed", "/aborts handler", "/aborts destroyed", "/stays hook",
					"/stays destroyed");
	}

	private Path buildWar() throws IOException {
		Path war = this.directory.resolve("app.war");
		try (FileSystem zip = FileSystems.newFileSystem(war, Map.of("create", "true"))) {
			Path classes = Files.createDirectories(zip.getPath("WEB-INF/classes"));
			Path lib = Files.createDirectories(zip.getPath("WEB-INF/lib"));
			for (Path entry : Part.classPath(Set.of(Part.SERVLET))) {
				String name = entry.getFileName().toString();
				if (Files.isDirectory(entry)) {
					try (Stream<Path> files = Files.walk(entry)) {
						for (Path file : files.filter(Files::isRegularFile).toList()) {
							Path copy = classes.resolve(entry.relativize(file).toString());
							Files.createDirectories(copy.getParent());
							Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING);
						}
					}
				}
				else if (name.matches("(spring|commons-logging|micrometer|jspecify|snakeyaml).*")
						&& !name.contains("tomcat")) {
					Files.copy(entry, lib.resolve(name));
				}
			}
		}
		return war;
	}

	@Test
	void insideMavenTheHooksRunWhenMainReturnsAndTheBuildGoesOn() throws Exception {
		String classPath = Part.classPath(Set.of())
			.stream()
			.map((entry) -> "<element>" + entry + "</element>")
			.collect(Collectors.joining());
		Path pom = Files.writeString(this.directory.resolve("pom.xml"), POM.formatted(App.class.getName(), classPath));
		ChildJvm maven = run(List.of(Path.of(System.getProperty("maven.home"), "bin", "mvn").toString(), "-B",
				"-Dmaven.repo.local=" + System.getProperty("maven.repository"), "-f", pom.toString(), "exec:java"),
				(app) -> app.hook("hook", (exit) -> say(exit.cause())).generator(42).start());
		assertThat(maven.endsWith(0, "COMPLETED").output()).containsSubsequence("ends with status 42", "BUILD SUCCESS");
	}

	private static final String POM = """
			<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>guest</artifactId><version>1</version>
			<build><plugins><plugin><groupId>org.codehaus.mojo</groupId><artifactId>exec-maven-plugin</artifactId><version>3.6.4</version>
			<configuration><mainClass>%s</mainClass><additionalClasspathElements>%s</additionalClasspathElements></configuration>
			</plugin></plugins></build></project>
			""";

	/**
	 * A Tomcat with nothing of Spring's on its class path, and the WAR deployed three
	 * times.
	 */
	private static final String CONTAINER = """
			import java.nio.file.*;
			class Container {
				public static void main(String[] arguments) throws Exception {
					var tomcat = new org.apache.catalina.startup.Tomcat();
					tomcat.setBaseDir(Path.of("").toAbsolutePath().toString());
					Files.createDirectories(Path.of("webapps"));
					tomcat.setPort(0);
					tomcat.getConnector().setProperty("address", "127.0.0.1");
					tomcat.setAddDefaultWebXmlToWebapp(false);
					for (String path : new String[] { "/exits", "/aborts", "/stays" }) {
						tomcat.addWebapp(path, arguments[0]);
					}
					tomcat.start();
					Runtime.getRuntime().addShutdownHook(new Thread(() -> {
						try { tomcat.stop(); } catch (Exception ex) { ex.printStackTrace(); }
					}));
					Files.move(Files.writeString(Path.of("new"), "" + tomcat.getConnector().getLocalPort()), Path.of("ports"));
					tomcat.getServer().await();
				}
			}
			""";

	/** The WAR's application. */
	@EnableAutoConfiguration
	@Import({ Routes.class, WarBean.class })
	public static class War extends SpringBootServletInitializer {

		@Override
		protected SpringApplicationBuilder configure(SpringApplicationBuilder builder) {
			return builder.sources(War.class);
		}

	}

	@RestController
	record WarBean(ApplicationExit exit,
			jakarta.servlet.ServletContext servlet) implements ExitHook, AbortHandler, DisposableBean {

		@GetMapping("/exit")
		void requestExit() {
			this.exit.exit(7, "asked");
		}

		@GetMapping("/abort")
		void abort() {
			this.exit.abort("asked");
		}

		@Override
		public void onExit(Exit exit) {
			say(this.servlet.getContextPath() + " hook");
		}

		@Override
		public OptionalInt onAbort(Abort abort) {
			say(this.servlet.getContextPath() + " handler");
			return OptionalInt.empty();
		}

		@Override
		public void destroy() {
			say(this.servlet.getContextPath() + " destroyed");
		}

	}

}
