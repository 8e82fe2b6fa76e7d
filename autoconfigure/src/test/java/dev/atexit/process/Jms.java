package dev.atexit.process;

import jakarta.jms.ConnectionFactory;
import org.apache.activemq.ActiveMQConnectionFactory;

/** A JMS broker inside the JVM, which opens no port. */
public final class Jms {

	private Jms() {
	}

	public static ConnectionFactory broker() {
		return new ActiveMQConnectionFactory("vm://localhost?broker.persistent=false&broker.useJmx=false"
				+ "&broker.useShutdownHook=false&jms.prefetchPolicy.all=1");
	}

}
