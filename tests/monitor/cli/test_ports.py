from drivers.links.listing import SerialPort, serial_ports
from monitor.cli import main


def test_a_port_is_listed_under_its_lasting_name(tmp_path):
    link = tmp_path / "usb-Maker_Relay_123-if00"
    link.symlink_to(tmp_path.parent / "ttyUSB7")
    assert SerialPort(str(link), f"ASRL{link}::INSTR", "") in serial_ports(by_id=tmp_path)


def test_the_command_says_how_to_name_a_network_meter(capsys):
    assert main(["ports"]) == 0
    assert "5025::SOCKET" in capsys.readouterr().out
