/* Prints what the real sd-bus takes for the id of the bus or server at an address. */
#include <stdio.h>
#include <systemd/sd-bus.h>

int main(int count, char **words) {
  sd_bus *bus;
  sd_id128_t id;
  if (count != 2 || sd_bus_new(&bus) < 0 || sd_bus_set_address(bus, words[1]) < 0 ||
      sd_bus_start(bus) < 0 || sd_bus_get_bus_id(bus, &id) < 0) {
    return 1;
  }
  printf(SD_ID128_FORMAT_STR "\n", SD_ID128_FORMAT_VAL(id));
  return 0;
}
