<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN" "https://checkstyle.org/dtds/configuration_1_3.dtd">
<module name="Checker">
	<module name="NewlineAtEndOfFile" />
	<module name="FileLength">
		<property name="max" value="400" />
	</module>
	<module name="TreeWalker">
		<module name="AvoidStarImport" />
		<module name="ImportOrder">
			<property name="groups" value="/^java\./,javax,*,org.springframework" />
			<property name="option" value="bottom" />
			<property name="separated" value="true" />
			<property name="sortStaticImportsAlphabetically" value="true" />
		</module>
		<module name="RedundantImport" />
		<module name="UnusedImports" />
		<module name="UnusedLocalVariable" />
		<module name="NeedBraces" />
		<module name="EmptyCatchBlock" />
		<module name="EmptyStatement" />
		<module name="EqualsHashCode" />
		<module name="FallThrough" />
		<module name="ModifierOrder" />
		<module name="MultipleVariableDeclarations" />
		<module name="OneTopLevelClass" />
		<module name="SimplifyBooleanExpression" />
		<module name="SimplifyBooleanReturn" />
		<module name="StringLiteralEquality" />
		<module name="ConstantName">
			<property name="format" value="^(logger|[A-Z][A-Z0-9_]*)$" />
		</module>
		<module name="MemberName" />
		<module name="MethodName" />
		<module name="TypeName" />
		<module name="MethodLength">
			<property name="max" value="60" />
		</module>
		<module name="MissingJavadocType" />
		<module name="RequireThis">
			<property name="checkMethods" value="false" />
			<property name="validateOnlyOverlapping" value="false" />
		</module>
	</module>
</module>
