package org.sdbus4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MatchRuleTest {
  @Test
  void bothSpellingsOfAwkwardValuesAreOneRule() {
    MatchRule quoted = MatchRule.parse("arg0=''\\''',arg1='\\',arg2=',',arg3='\\\\'");
    assertThat(quoted.keys())
        .isEqualTo(Map.of("arg0", "'", "arg1", "\\", "arg2", ",", "arg3", "\\\\"));
    assertThat(MatchRule.parse("arg0=\\',arg1=\\,arg2=',',arg3=\\\\")).isEqualTo(quoted);
  }

  @Test
  void orderAndSpacingOfKeysDoNotMatter() {
    assertThat(MatchRule.parse(" type='signal', member=Tick,eavesdrop='false',"))
        .isEqualTo(MatchRule.signal(null, null, null, "Tick"));
    assertThat(MatchRule.parse("")).isEqualTo(MatchRule.all());
  }

  @Property(seed = "2", tries = 300)
  void anyTextStaysOneValue(@ForAll @Chars({'\'', '\\', ',', '=', ' ', 'a'}) String text) {
    MatchRule rule = MatchRule.all().withArg(0, text).withMember("M");
    assertThat(MatchRule.parse(rule.toString()).keys())
        .isEqualTo(Map.of("arg0", text, "member", "M"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          member                          | expected key='value'
          member='A                       | closing quote
          member='A',member='B'           | given twice
          colour='red'                    | unknown key 'colour'
          arg64='x'                       | unknown key
          arg1namespace='a.b'             | unknown key
          arg0='x',arg0path='/'           | more than once
          path='/a',path_namespace='/a'   | exclude each other
          type='SIGNAL'                   | must be one of
          eavesdrop='yes'                 | true or false
          sender='nodots'                 | Invalid bus name
          interface='a..b'                | Invalid interface name
          path='/a/'                      | Invalid object path
          arg0namespace='a.'              | Invalid namespace
          """)
  void malformedRuleNamesItsFault(String rule, String fault) {
    BusException error = catchThrowableOfType(BusException.class, () -> MatchRule.parse(rule));
    assertThat(error).hasMessageContaining(fault);
    assertThat(error.errno()).isEqualTo(Errno.EINVAL);
  }
}
