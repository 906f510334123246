<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.sdbus4j</groupId>
    <artifactId>sdbus4j-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>sdbus4j-linux</artifactId>
  <description>The libc calls that the transports share.</description>

  <properties>
    <!-- It exports no package to users, so its Javadoc is the module's page. -->
    <javadoc.flags>--module org.sdbus4j.linux</javadoc.flags>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.sdbus4j</groupId>
      <artifactId>sdbus4j-gvariant</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.github.jnr</groupId>
      <artifactId>jffi</artifactId>
    </dependency>
    <dependency>
      <groupId>com.github.jnr</groupId>
      <artifactId>jffi</artifactId>
      <classifier>native</classifier>
      <scope>runtime</scope>
    </dependency>
  </dependencies>
</project>
