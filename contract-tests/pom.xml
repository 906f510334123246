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

  <artifactId>sdbus4j-contract-tests</artifactId>
  <description>Tests of the public API that every bus and transport must pass. Not published.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <maven.deploy.skip>true</maven.deploy.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.sdbus4j</groupId>
      <artifactId>sdbus4j-transport-dbus1</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.sdbus4j</groupId>
      <artifactId>sdbus4j-track</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.sdbus4j</groupId>
      <artifactId>sdbus4j-testkit</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor</groupId>
      <artifactId>reactor-test</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- The suite runs once for each kind of bus, without the tags that the kind cannot meet. -->
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <reportNameSuffix>dbus-daemon</reportNameSuffix>
              <systemPropertyVariables>
                <sdbus4j.test.bus>dbus-daemon</sdbus4j.test.bus>
              </systemPropertyVariables>
            </configuration>
          </execution>
          <execution>
            <id>dbus-broker</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <reportNameSuffix>dbus-broker</reportNameSuffix>
              <excludedGroups>dbus-daemon</excludedGroups>
              <systemPropertyVariables>
                <sdbus4j.test.bus>dbus-broker</sdbus4j.test.bus>
              </systemPropertyVariables>
            </configuration>
          </execution>
          <!-- The tests that lean most on the socket run once more, without native code. -->
          <execution>
            <id>jdk-sockets</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <reportNameSuffix>jdk-sockets</reportNameSuffix>
              <groups>jdk-sockets</groups>
              <systemPropertyVariables>
                <sdbus4j.test.jdkSockets>true</sdbus4j.test.jdkSockets>
              </systemPropertyVariables>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
