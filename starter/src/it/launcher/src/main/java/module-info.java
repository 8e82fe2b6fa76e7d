/** A job whose tests run on the module path. */
open module com.example {

	requires dev.atexit;

	requires org.jspecify;

	requires spring.beans;

	requires spring.boot;

	requires spring.boot.autoconfigure;

	requires spring.context;

	requires spring.core;

}
