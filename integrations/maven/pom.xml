<?xml version="1.0" encoding="UTF-8"?>
<!-- Copy the property and the plugin into the top pom.xml of your project. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>checked-by-rcc</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <properties>
    <rcc.base>origin/main</rcc.base>
  </properties>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.1.0</version>
        <!-- One run sees all the modules, and the calls between them. -->
        <inherited>false</inherited>
        <executions>
          <execution>
            <id>rcc</id>
            <phase>verify</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>rcc</executable>
              <arguments>
                <argument>check</argument>
                <argument>--since=${rcc.base}...</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
