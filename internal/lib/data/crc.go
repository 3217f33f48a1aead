package data

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func checksum(c *lib.Call) (value.Value, error) {
	algorithm, err := c.Keyword(1,
		"CRC-32", "CRC-32/BZIP2", "CRC-32/MPEG-2", "CRC-32/POSIX", "CRC-32/XFER", "CRC-32/ISCSI", "CRC-32C",
		"CRC-32/BASE91-D", "CRC-32D", "CRC-32/JAMCRC", "CRC-32/AIXM", "CRC-32Q")
	if err != nil {
		return nil, err
	}
	notation, err := c.Keyword(2, "ulongint", "binary", "uppercase", "lowercase")
	if err != nil {
		return nil, err
	}
	sum := crc(algorithm, []byte(rawText(c.Args[0])))
	if notation == "ulongint" {
		return value.ULongInt(sum), nil
	}
	return inNotation(binary.LittleEndian.AppendUint32(nil, sum), notation), nil
}

func crc(algorithm string, data []byte) uint32 {
	const (
		ieee = 0x04C11DB7 // the usual polynomial
		ones = 0xFFFFFFFF // the usual initial sum
	)
	switch algorithm {
	case "CRC-32/BZIP2":
		return ^highBitFirstCRC(data, ieee, ones)
	case "CRC-32/MPEG-2":
		return highBitFirstCRC(data, ieee, ones)
	case "CRC-32/POSIX":
		return ^highBitFirstCRC(data, ieee, 0)
	case "CRC-32/XFER":
		return highBitFirstCRC(data, 0xAF, 0)
	case "CRC-32/AIXM", "CRC-32Q":
		return highBitFirstCRC(data, 0x814141AB, 0)
	case "CRC-32/ISCSI", "CRC-32C":
		return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli))
	case "CRC-32/BASE91-D", "CRC-32D":
		return crc32.Checksum(data, crc32.MakeTable(0xD419CC15))
	case "CRC-32/JAMCRC":
		return ^crc32.ChecksumIEEE(data)
	}
	return crc32.ChecksumIEEE(data)
}

// highBitFirstCRC covers the unreflected variants, which hash/crc32 lacks.
func highBitFirstCRC(data []byte, polynomial, sum uint32) uint32 {
	for _, b := range data {
		sum ^= uint32(b) << 24
		for range 8 {
			carry := sum >> 31
			sum = (sum << 1) ^ (carry * polynomial)
		}
	}
	return sum
}
