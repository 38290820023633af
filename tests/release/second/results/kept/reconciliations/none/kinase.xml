<?xml version="1.0" encoding="UTF-8"?>
<recPhylo xmlns="http://www.recg.org">
<spTree>
<phylogeny xmlns="http://www.recspeciestreexml.org" rooted="true">
<clade xmlns="http://www.phyloxml.org"><name>n1</name>
<clade><name>n5</name>
<clade><name>n7</name>
<clade><name>Cana</name>
</clade>
<clade><name>n8</name>
<clade><name>Alba</name>
</clade>
<clade><name>Brun</name>
</clade>
</clade>
</clade>
<clade><name>n6</name>
<clade><name>Fusca</name>
</clade>
<clade><name>Grisea</name>
</clade>
</clade>
</clade>
<clade><name>n2</name>
<clade><name>n4</name>
<clade><name>Lutea</name>
</clade>
<clade><name>Nigra</name>
</clade>
</clade>
<clade><name>n3</name>
<clade><name>Rubra</name>
</clade>
<clade><name>Viridis</name>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</spTree>
<recGeneTree>
<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">
<name>kinase</name>
<clade><name>node1</name><eventsRec><speciation speciesLocation="n1" confidence="1.000000"/></eventsRec>
<clade><name>node3</name><branch_length>0.47821416</branch_length><eventsRec><speciation speciesLocation="n5" confidence="1.000000"/></eventsRec>
<clade><name>node5</name><branch_length>0.10473927</branch_length><eventsRec><speciation speciesLocation="n7" confidence="1.000000"/></eventsRec>
<clade><name>Cana_1</name><branch_length>0.33990809</branch_length><eventsRec><leaf speciesLocation="Cana"/></eventsRec>
</clade>
<clade><name>node7</name><branch_length>0.075356467</branch_length><eventsRec><speciation speciesLocation="n8" confidence="1.000000"/></eventsRec>
<clade><name>Alba_1</name><branch_length>0.025202785</branch_length><eventsRec><leaf speciesLocation="Alba"/></eventsRec>
</clade>
<clade><name>Brun_1</name><branch_length>0.058284873</branch_length><eventsRec><leaf speciesLocation="Brun"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node4</name><branch_length>0.0348812</branch_length><eventsRec><speciation speciesLocation="n6" confidence="1.000000"/></eventsRec>
<clade><name>Grisea_1</name><branch_length>0.18566506</branch_length><eventsRec><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
<clade><name>node6</name><branch_length>1e-06</branch_length><eventsRec><duplication speciesLocation="Fusca" confidence="1.000000"/></eventsRec>
<clade><name>node9</name><branch_length>0.16710988</branch_length><eventsRec><branchingOut speciesLocation="Fusca" confidence="0.500000"/></eventsRec>
<clade><name>Fusca_3</name><branch_length>0.14388531</branch_length><eventsRec><leaf speciesLocation="Fusca"/></eventsRec>
</clade>
<clade><name>node10</name><branch_length>0.28342177</branch_length><eventsRec><transferBack destinationSpecies="Grisea"/><branchingOut speciesLocation="Grisea" confidence="0.500000"/></eventsRec>
<clade><name>Grisea_2</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
<clade><name>Viridis_1</name><branch_length>0.012675031</branch_length><eventsRec><transferBack destinationSpecies="Viridis"/><leaf speciesLocation="Viridis"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node8</name><branch_length>0.069082375</branch_length><eventsRec><duplication speciesLocation="Fusca" confidence="1.000000"/></eventsRec>
<clade><name>Fusca_1</name><branch_length>0.051485424</branch_length><eventsRec><leaf speciesLocation="Fusca"/></eventsRec>
</clade>
<clade><name>Fusca_2</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Fusca"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</clade>
<clade><name>edge1</name><eventsRec><speciation speciesLocation="n2" confidence="1.000000"/></eventsRec>
<clade><name>loss</name><eventsRec><loss speciesLocation="n3" confidence="1.000000"/></eventsRec></clade>
<clade><name>node2</name><branch_length>0.47821416</branch_length><eventsRec><speciation speciesLocation="n4" confidence="1.000000"/></eventsRec>
<clade><name>Lutea_1</name><branch_length>0.50129618</branch_length><eventsRec><leaf speciesLocation="Lutea"/></eventsRec>
</clade>
<clade><name>Nigra_1</name><branch_length>0.32421695</branch_length><eventsRec><leaf speciesLocation="Nigra"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</recGeneTree>
</recPhylo>
